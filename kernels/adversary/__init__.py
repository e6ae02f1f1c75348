"""An adversary that follows a plan."""
