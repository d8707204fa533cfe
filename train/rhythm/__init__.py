"""What is special to the rhythm task: its recipe, its training and its scores."""
