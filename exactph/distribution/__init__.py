"""ME and PH distributions: their forms, their transform, their values and operations."""
