/** The adaptive router's control loop: it watches nodes, takes up maps, and as leader changes them. */
package dev.larder.router.control;
