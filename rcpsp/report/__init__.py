"""Terminal, JUnit and HTML. Users' text stays text in all of them."""
