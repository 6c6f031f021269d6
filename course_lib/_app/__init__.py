"""What stands around JupyterLab: the lessons' folder, saving, progress, and the warm-up."""
