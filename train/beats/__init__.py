"""What is special to the beats task: its recipe, its training and its scores."""
