"""Text and files: what users write becomes the model, and back."""
