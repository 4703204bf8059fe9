"""What every scheme is made of: the interface of a code, its link, and design aids."""
