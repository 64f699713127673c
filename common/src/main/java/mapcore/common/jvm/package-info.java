/** What the master and the Java kernel must agree on: how values and functions travel. */
package mapcore.common.jvm;
