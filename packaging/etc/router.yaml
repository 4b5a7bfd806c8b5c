# The settings of larder-router.service. A key is a long flag of "larder router --help".
# Check a change with: larder router --config /etc/larder/router.yaml --check
listen: 127.0.0.1
port: 11211
http-port: 8211
state-dir: /var/lib/larder/router

# These seed the first map. Afterwards, use "larder cluster add" and "larder cluster drain".
nodes:
  - local=127.0.0.1:11212

# With two nodes or more, a backup of each key lets a node fail or restart unnoticed.
#backups: 1

# Beyond loopback, changes over HTTP need a token. Let only root and the group larder read the file.
#admin-token-file: /etc/larder/token
