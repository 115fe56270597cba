"""The likelihood of a record whose values are known only to lie in cells."""
