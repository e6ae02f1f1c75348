"""Gardens, rules, results, constructions, claims and the catalog. Nothing here simulates except the checker."""
