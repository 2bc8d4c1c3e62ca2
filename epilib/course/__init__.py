"""What serves the notebooks: exercises, the web app, exports and the command line."""
