"""Methods that find certificates. Nothing here has to be trusted."""
