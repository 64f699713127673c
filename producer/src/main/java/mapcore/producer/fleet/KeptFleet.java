package mapcore.producer.fleet;

/** A fleet whose cores are kept in a file. */
interface KeptFleet extends Fleet {
  /** Launches the file's cores that are not there, and waits for each one's first try. */
  Added restore();
}
