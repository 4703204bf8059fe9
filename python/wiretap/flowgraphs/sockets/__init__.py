"""The transport of ZMQ sockets, between separate processes."""
