"""What an application imports: the model, the host twin of the device, and recordings."""
