package mapcore.producer.rig;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;

/**
 * Loopback ports for servers that bind them later, or again after a crash. They lie below those
 * that the system hands out, and the UDP port of the same number marks each as taken for other test
 * JVMs.
 */
public final class Ports {
  private static final int END = 32_768;

  private static final List<DatagramSocket> MARKS = new ArrayList<>();
  private static int next = 21_000;

  private Ports() {}

  /** A port on which nothing listens, and which stays the caller's until this JVM ends. */
  public static synchronized int reserve() {
    while (next < END) {
      int port = next++;
      if (take(port)) {
        return port;
      }
    }
    throw new IllegalStateException("no free loopback port below " + END);
  }

  private static boolean take(int port) {
    try {
      InetAddress loopback = InetAddress.getByName("127.0.0.1");
      MARKS.add(new DatagramSocket(port, loopback));
      new ServerSocket(port, 1, loopback).close();
      return true;
    } catch (IOException taken) {
      return false;
    }
  }
}
