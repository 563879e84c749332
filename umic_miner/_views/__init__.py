"""What the plots and the report show, apart from how each draws it."""
