"""What measurements that are only planned would gain."""
