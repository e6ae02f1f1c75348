"""What culm talks about, and how it is read and kept. Nothing here plays a garden."""
