"""What the readers refuse outright, so that a damaged or hostile file costs a message and not the machine."""

MAX_ACTIVITIES = 2_000_000
MAX_RESOURCES = 10_000
MAX_LINES = 20_000_000
MAX_RESULT_LINES = 4_000_000
MAX_DIGITS = 40
MAX_FILE_BYTES = 512 * 2**20
MAX_ARCHIVE_BYTES = 2 * 2**30
MAX_ARCHIVE_MEMBERS = 200_000
MAX_ARCHIVE_DEPTH = 3
