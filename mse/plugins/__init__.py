"""Components that users write: loading them, sending them, and doing without them."""
