// Fetches ahead of time what the tests would otherwise stop to fetch.
import { kafkaClassPath, registryJar } from "./broker-jars.js";

kafkaClassPath();
registryJar();
