"""What is known or claimed: bounds, constructions and claims."""
