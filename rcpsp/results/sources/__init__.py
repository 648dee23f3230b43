"""Sources turn bytes into tables of cells. They know words and instances' names, but no project and no bound."""
