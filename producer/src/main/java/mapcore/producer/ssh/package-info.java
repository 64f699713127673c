/** Logs in to hosts, with JSch, the system's ssh or a launcher, and starts consumers on them. */
package mapcore.producer.ssh;
