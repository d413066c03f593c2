"""The three models of the Iola Walker paper (James, 2025), as it describes them."""
