"""What proposers work with: exact scores on a budget, and archives of elites."""
