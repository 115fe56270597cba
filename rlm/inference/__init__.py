"""From a model to its fit: the maxima of the likelihood, freed of bias and averaged."""
