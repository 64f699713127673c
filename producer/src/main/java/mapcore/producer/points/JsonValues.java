package mapcore.producer.points;

import static java.util.Objects.requireNonNullElse;

import java.io.Reader;
import mapcore.common.Fault;
import mapcore.common.Limits;
import mapcore.common.value.Json;
import mapcore.producer.text.Lines;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonReadFeature;

/** Copies the values of a JSON text onto one line each, with every digit as it was written. */
final class JsonValues implements AutoCloseable {
  /** Comments and a last comma are not JSON, but people write them and they have one meaning. */
  private static final JsonFactory FACTORY =
      Json.FACTORY
          .rebuild()
          .enable(
              JsonReadFeature.ALLOW_JAVA_COMMENTS,
              JsonReadFeature.ALLOW_YAML_COMMENTS,
              JsonReadFeature.ALLOW_TRAILING_COMMA)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .streamReadConstraints(
              Json.FACTORY
                  .streamReadConstraints()
                  .rebuild()
                  .maxStringLength(Limits.VALUE_BYTES)
                  .maxNameLength(Limits.VALUE_BYTES)
                  .maxNumberLength(Limits.VALUE_BYTES)
                  // One for the array around the points, and one so that value() objects first.
                  .maxNestingDepth(Limits.NESTING + 2)
                  .build())
          .build();

  private final Input input;
  private final JsonParser parser;
  private final long linesBefore;
  private final String advice;

  private JsonValues(Input input, JsonParser parser, long linesBefore, String advice) {
    this.input = input;
    this.parser = parser;
    this.linesBefore = linesBefore;
    this.advice = advice;
  }

  static JsonValues ofFile(Input input, Reader text) {
    return new JsonValues(
        input,
        FACTORY.createParser(ObjectReadContext.empty(), text),
        0,
        "mend it, or name another format with --input-format");
  }

  static JsonValues ofLine(Input input, String line, long number) {
    return new JsonValues(
        input,
        FACTORY.createParser(ObjectReadContext.empty(), line),
        number - 1,
        "write one JSON value a line, or pass --input-format json if values span lines");
  }

  /** Moves to the next token; null at the end. */
  @Nullable JsonToken advance() {
    try {
      return parser.nextToken();
    } catch (JacksonException e) {
      throw refusal(e);
    }
  }

  /** Moves to the end of the list or object that starts here. */
  void skip() {
    try {
      parser.skipChildren();
    } catch (JacksonException e) {
      throw refusal(e);
    }
  }

  /** The value that starts at this token, as a point. */
  byte[] value() {
    long line = linesBefore + parser.currentTokenLocation().getLineNr();
    StringBuilder json = new StringBuilder();
    long skipped = 0;
    int depth = 0;
    boolean afterValue = false;
    try {
      for (JsonToken token = parser.currentToken(); ; token = parser.nextToken()) {
        json.append(afterValue && !token.isStructEnd() ? "," : "").append(spelled(token));
        afterValue = token.isScalarValue() || token.isStructEnd();
        depth += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
        if (depth > Limits.NESTING) {
          throw tooDeep();
        }
        if (json.length() > Limits.VALUE_BYTES) {
          skipped += Lines.utf8Length(json);
          json.setLength(0);
        }
        if (depth == 0) {
          return skipped == 0
              ? input.value(json, line)
              : input.standIn(skipped + Lines.utf8Length(json), line);
        }
      }
    } catch (JacksonException e) {
      throw refusal(e);
    }
  }

  /** Refuses the token that was read last. */
  Fault refusal(String cause) {
    return refusal(parser.currentTokenLocation(), cause);
  }

  private Fault refusal(TokenStreamLocation place, String cause) {
    return input.refusal(linesBefore + place.getLineNr(), Math.max(1, place.getColumnNr()), cause);
  }

  private Fault refusal(JacksonException error) {
    if (error instanceof StreamConstraintsException) {
      return parser.streamReadContext().getNestingDepth() > Limits.NESTING
          ? tooDeep()
          : refusal(Limits.tooLarge("the start of this value alone", Limits.VALUE_BYTES + 1L));
    }
    // Jackson goes on about its own settings and a second location.
    String cause =
        error
            .getOriginalMessage()
            .replaceFirst("(?s)( \\((start marker|for \\w+ starting) at |: enable `).*", "");
    return refusal(
        requireNonNullElse(error.getLocation(), parser.currentLocation()), cause + "; " + advice);
  }

  @Override
  public void close() {
    parser.close();
  }

  private Fault tooDeep() {
    return refusal(
        "lists and objects are nested over " + Limits.NESTING + " deep; flatten the point");
  }

  private String spelled(JsonToken token) {
    return switch (token) {
      case PROPERTY_NAME -> Json.quote(parser.currentName()) + ":";
      case VALUE_STRING -> Json.quote(parser.getString());
      // Jackson also reads INF and +Infinity, which the dialect spells in one way.
      case VALUE_NUMBER_FLOAT -> CellType.DOUBLE.json(parser.getString());
      default -> parser.getString();
    };
  }
}
