"""A linear Gaussian system seen through cells: its filter, likelihood and smoother."""
