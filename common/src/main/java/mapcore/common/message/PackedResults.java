package mapcore.common.message;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import tools.jackson.databind.util.StdConverter;

/**
 * A list of results as it travels. Jackson takes longer over a small result than a fast function
 * does, so plain ones are packed as bytes.
 *
 * @param bytes for each result, 0 if it is the next of {@code others}; or else its value's length
 *     plus 1, its distance from the last position, its microseconds, and its value
 */
record PackedResults(byte[] bytes, List<Result> others) {
  /** A larger value would cost more to copy than to leave to Jackson. */
  private static final int LARGEST_PACKED = 4096;

  /** Packs. */
  static final class Pack extends StdConverter<List<Result>, PackedResults> {
    /** Three numbers of up to ten bytes each. */
    private static final int HEADER_BYTES = 30;

    @Override
    public PackedResults convert(List<Result> results) {
      int size = 0;
      for (Result result : results) {
        size += HEADER_BYTES + (isPlain(result) ? requireNonNull(result.value()).length : 0);
      }
      ByteBuffer out = ByteBuffer.allocate(size);
      List<Result> others = new ArrayList<>();
      long position = 0;
      for (Result result : results) {
        if (isPlain(result)) {
          byte[] value = requireNonNull(result.value());
          put(out, value.length + 1L);
          put(out, result.position() - position);
          put(out, result.micros());
          out.put(value);
          position = result.position();
        } else {
          put(out, 0);
          others.add(result);
        }
      }
      return new PackedResults(Arrays.copyOf(out.array(), out.position()), others);
    }

    private static boolean isPlain(Result result) {
      return result.value() != null
          && result.value().length <= LARGEST_PACKED
          && result.failure() == null
          && result.log() == null
          && result.files() == null;
    }

    /** Seven bits a byte, lowest first; the top bit says that more follow. */
    private static void put(ByteBuffer out, long number) {
      long rest = number;
      for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
        out.put((byte) (rest | 0x80));
      }
      out.put((byte) rest);
    }
  }

  /** Unpacks. */
  static final class Unpack extends StdConverter<PackedResults, List<Result>> {
    @Override
    public List<Result> convert(PackedResults packed) {
      ByteBuffer in = ByteBuffer.wrap(packed.bytes());
      Iterator<Result> others = packed.others().iterator();
      List<Result> results = new ArrayList<>();
      long position = 0;
      while (in.hasRemaining()) {
        long length = take(in) - 1;
        if (length < 0) {
          results.add(others.next());
        } else {
          position += take(in);
          long micros = take(in);
          byte[] value = new byte[Objects.checkIndex((int) length, LARGEST_PACKED + 1)];
          in.get(value);
          results.add(new Result(position, micros, value, null, null, null));
        }
      }
      return results;
    }

    private static long take(ByteBuffer in) {
      long number = 0;
      for (int shift = 0; ; shift += 7) {
        byte next = in.get();
        number |= (next & 0x7FL) << shift;
        if (next >= 0) {
          return number;
        }
      }
    }
  }
}
