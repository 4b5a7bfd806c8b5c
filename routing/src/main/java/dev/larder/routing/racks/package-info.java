/** The schemes that keep data near its users, on top of one pool of nodes for each rack. After Talaga and Chapin, "Exploring Non-Typical Memcache Architectures for Decreased Latency and Distributed Network Usage". */
package dev.larder.routing.racks;
