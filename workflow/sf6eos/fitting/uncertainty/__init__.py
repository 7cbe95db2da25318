"""The unified fit's covariance, and the floors under it."""
