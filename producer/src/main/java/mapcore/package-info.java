/**
 * MapCore as a library: evaluates one function over many points on the machines you can log in to.
 * Start at {@link mapcore.MapCore}. All other packages are internal, and may change in any release.
 */
package mapcore;
