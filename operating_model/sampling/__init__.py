"""What is observed of the true world, and how it is distorted."""
