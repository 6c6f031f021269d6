"""What stands around JupyterLab: the lessons' folder, saving, and the warm-up."""
