"""The fish: growth, maturity, recruitment, death and migration."""
