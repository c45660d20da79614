"""The default method, which chooses a sampler and cross-checks it."""
