package mapcore.producer.ledger;

import mapcore.common.function.Definition;
import mapcore.common.message.Rules;
import mapcore.producer.run.Policy;

/** What is fixed for the whole of a call. */
public record Terms(String callId, Definition definition, Rules rules, Policy policy) {}
