package mapcore.producer.points;

/** Where a run's points come from. */
public sealed interface PointSource {
  /** Points that follow from their positions; a run stores the product alone. */
  record Generated(Product product) implements PointSource {}

  /** Points that are read one by one; a run stores each. The receiver closes the reader. */
  record Listed(PointReader reader) implements PointSource {}
}
