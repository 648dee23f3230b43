"""The exact methods on projects with modes or time lags, which may have no schedule at all."""
