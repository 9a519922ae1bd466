"""The classroom's games and demonstrations, without any drawing."""
