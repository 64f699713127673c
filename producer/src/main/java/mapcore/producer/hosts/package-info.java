/** Finds free cores: the hosts in .submitrc, their loads, and the seats of a licensed program. */
package mapcore.producer.hosts;
