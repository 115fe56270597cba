"""What is assumed of a record: a latent process, a mean, a spread and an observation."""
