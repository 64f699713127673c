package mapcore.producer.hosts;

import mapcore.producer.ssh.Host;

/** A number of cores on one host. */
record Offer(Host host, int cores) {}
