"""What is asked about: operators, states and models."""
