"""A client that shares no code with sprime: librdkafka, Confluent's serializers and fastavro.

python kafka-peer.py produce OPTIONS   sends the JSON lines of standard input, and prints the values that were held up
python kafka-peer.py read OPTIONS      prints a topic's committed records as a JSON list
"""

import io
import json
import sys
from functools import partial

import fastavro
from confluent_kafka import Consumer, KafkaError, Producer, TopicPartition
from confluent_kafka.serialization import MessageField, SerializationContext
from fastavro.schema import fingerprint, to_parsing_canonical_form

HELD_UP_SECONDS = 1


def single_object_header(schema):
    return b"\xc3\x01" + bytes.fromhex(fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO"))


def registry_client(url):
    from confluent_kafka.schema_registry import SchemaRegistryClient

    return SchemaRegistryClient({"url": url})


def encoder(topic, schema, registry):
    if registry:
        from confluent_kafka.schema_registry.avro import AvroSerializer

        serialize = AvroSerializer(registry_client(registry), json.dumps(schema))
        return lambda value: serialize(value, SerializationContext(topic, MessageField.VALUE))
    if not schema:
        return lambda value: value if isinstance(value, str) else json.dumps(value)

    def encode(value):
        body = io.BytesIO()
        fastavro.schemaless_writer(body, schema, value)
        return single_object_header(schema) + body.getvalue()

    return encode


def produce(broker, topic, codec="none", schema=None, registry=None):
    """A line is a message, or begins, commits or aborts the transaction of the producer that it names."""
    settings = {"bootstrap.servers": broker, "enable.idempotence": True, "compression.type": codec}
    settings |= {"partitioner": "murmur2_random", "log_level": 0, "reconnect.backoff.max.ms": 500}
    producers = {None: Producer(settings)}
    encode = encoder(topic, schema, registry)
    failures, held_up = [], []

    def report(sent, error, message):
        if error:
            failures.append(error)
        elif message.latency() > HELD_UP_SECONDS:
            held_up.append(sent)

    for line in sys.stdin:
        order = json.loads(line)
        name = order.get("producer")
        if name not in producers:
            producers[name] = Producer(settings | {"transactional.id": f"{topic}-{name}"})
            producers[name].init_transactions()
        producer = producers[name]
        if "transaction" in order:
            getattr(producer, f"{order['transaction']}_transaction")()
            continue
        value = None if order["value"] is None else encode(order["value"])
        on_delivery = partial(report, order["value"])
        producer.produce(topic, value, order.get("key"), order.get("partition", -1), on_delivery=on_delivery)
        producer.flush() if name else producer.poll(0)
    if producers[None].flush(120) or failures:
        sys.exit(f"Not delivered: {failures[:3]}")
    sys.stdout.write(json.dumps(held_up))


def decoder(topic, schema_file, registry):
    if not schema_file:
        return lambda value: value
    if registry:
        from confluent_kafka.schema_registry.avro import AvroDeserializer

        deserialize = AvroDeserializer(registry_client(registry))
        return lambda value: deserialize(value, SerializationContext(topic, MessageField.VALUE))
    schema = fastavro.parse_schema(json.load(open(schema_file, encoding="utf8")))
    header = single_object_header(schema)

    def decode(value):
        assert value[:10] == header, "not the single-object encoding of this schema"
        body = io.BytesIO(value[10:])
        record = fastavro.schemaless_reader(body, schema)
        assert body.read() == b"", "bytes are left over"
        return record

    return decode


def read(broker, topic, schemaFile=None, registry=None):
    settings = {"group.id": "verifier", "isolation.level": "read_committed", "enable.auto.commit": False}
    consumer = Consumer({"bootstrap.servers": broker, "enable.partition.eof": True, **settings})
    unread = set(consumer.list_topics(topic, timeout=30).topics[topic].partitions)
    consumer.assign([TopicPartition(topic, partition, -2) for partition in unread])
    decode = decoder(topic, schemaFile, registry)
    records = []
    while unread:
        message = consumer.poll(30)
        if message.error():
            assert message.error().code() == KafkaError._PARTITION_EOF, message.error()
            unread.discard(message.partition())
        else:
            value = message.value() and decode(message.value())
            records.append({"key": message.key().decode(), "partition": message.partition(), "value": value})
    plain = lambda value: value.decode("latin1") if isinstance(value, bytes) else round(value.timestamp() * 1000)
    sys.stdout.write(json.dumps(records, default=plain))


{"produce": produce, "read": read}[sys.argv[1]](**json.loads(sys.argv[2]))
