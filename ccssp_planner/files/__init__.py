"""Reading what users write, writing without loss, and finding what the package ships."""
