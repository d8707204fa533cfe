"""What is special to the events task: its recipe, its training and its scores."""
