"""What recorded values say about the latent series. `record.read_record` is the way in."""
