import { stat } from "node:fs/promises";
import { status as codes, type ServiceError } from "@grpc/grpc-js";
import {
  callMetadata,
  connectionProblem,
  dial,
  fromStatus,
  services,
  STANDBY,
  type Finding,
  type Security,
} from "@millrace/runtime/rpc";
import { messageOf, MillraceError } from "@millrace/shared";
import type { CommandSpec } from "../command.js";
import { Control, parseDrivers } from "../control-client.js";
import { clientFlags, jsonFlag, type ClientFlags } from "../flags.js";
import { askMonitor } from "../monitor-client.js";
import { findToken, readTls, tokenFileOf } from "../security.js";
import { formatTable, print } from "../terminal.js";

export const command: CommandSpec = {
  details: "It changes nothing. It exits with 1 if it finds a problem, and with 0 for warnings alone.",
  examples: ["doctor", "doctor --driver driver-1:7177,driver-2:7177 --json"],
  flags: () => [jsonFlag(), ...clientFlags()],
  action: doctor,
};

interface Answer {
  readonly address: string;
  readonly role: "leader" | "standby" | "locked" | "absent";
  readonly problem?: string;
}

const PROBE_MS = 4000;

async function doctor(flags: ClientFlags): Promise<void> {
  const addresses = parseDrivers(flags.driver);
  const tls = await readTls(flags);
  const token = await findToken(flags).catch((error: unknown) => new Error(messageOf(error)));
  const security = { token: typeof token === "string" ? token : "none", tls };
  const answers = await Promise.all(addresses.map((address) => ask(address, security)));
  const leader = answers.find(({ role }) => role === "leader");
  const findings = [
    ...answers.map((answer) => driverFinding(answer, answers)),
    await tokenFinding(flags, token, answers),
    ...(leader ? await clusterFindings({ ...flags, driver: leader.address }) : unchecked()),
  ];

  const rows = findings.map(({ subject, status, text }) => [subject, status, text]);
  await print(flags.json ? `${JSON.stringify(findings)}\n` : formatTable(["CHECK", "STATUS", "FINDING"], rows));
  const problems = findings.filter(({ status }) => status === "problem").length;
  if (problems > 0) throw new MillraceError("refused", `Found ${problems} ${problems === 1 ? "problem" : "problems"}.`);
}

function ask(address: string, security: Security): Promise<Answer> {
  const client = dial(services.Control, address, security);
  const answerOf = (error: ServiceError | null): Answer => {
    if (!error) return { address, role: "leader" };
    if (error.code === codes.UNAUTHENTICATED) return { address, role: "locked" };
    const said = fromStatus(error)?.message;
    if (said === STANDBY) return { address, role: "standby" };
    const cure = "Start one with `millrace driver`, or check --driver.";
    const problem = said
      ? `At ${address}: ${said}`
      : `No driver answers at ${address}: ${connectionProblem(error)}. ${cure}`;
    return { address, role: "absent", problem };
  };
  return new Promise((resolve) => {
    client.listExecutors({}, callMetadata(security), { deadline: Date.now() + PROBE_MS }, (error) => {
      client.close();
      resolve(answerOf(error));
    });
  });
}

function driverFinding({ address, role, problem }: Answer, all: readonly Answer[]): Finding {
  const subject = "driver";
  if (problem) return { subject, status: "problem", text: problem };
  if (role === "standby" && !all.some((other) => other.role === "leader")) {
    const cure = "List every driver in --driver. If they are all there, see in its log whether it reaches Redis.";
    return { subject, status: "problem", text: `${address} stands by, and no leader answers. ${cure}` };
  }
  return {
    subject,
    status: "ok",
    text: `${address} ${role === "leader" ? "leads" : role === "standby" ? "stands by" : "answers"}.`,
  };
}

async function tokenFinding(
  flags: ClientFlags,
  token: string | Error | undefined,
  answers: readonly Answer[],
): Promise<Finding> {
  const finding = (status: string, text: string): Finding => ({ subject: "token", status, text });
  const file = process.env["MILLRACE_TOKEN"] ? undefined : tokenFileOf(flags);
  const source = file ?? "MILLRACE_TOKEN";
  const cure = "Copy the driver's token file, or set MILLRACE_TOKEN to what it holds.";
  if (token instanceof Error) return finding("problem", token.message);
  if (token === undefined)
    return finding("problem", `There is none in ${source}. A driver makes one as it starts. ${cure}`);
  const locked = answers.filter(({ role }) => role === "locked").map(({ address }) => address);
  if (locked.length > 0)
    return finding("problem", `The one in ${source} is refused by ${locked.join(" and ")}. ${cure}`);
  if (file && (await stat(file)).mode & 0o044)
    return finding("warning", `Other users can read ${file}, and so run code on the cluster. Give it mode 600.`);
  if (answers.every(({ role }) => role === "absent"))
    return finding("unchecked", `No driver took the one in ${source}.`);
  return finding("ok", `The one in ${source} is accepted.`);
}

async function clusterFindings(flags: ClientFlags): Promise<Finding[]> {
  const reply = await askMonitor<{ findings: Finding[] }>(await Control.connect(flags), (client, metadata, done) =>
    client.examine({}, metadata, done),
  );
  return reply.findings;
}

function unchecked(): Finding[] {
  const text = "Only a leading driver can check this. Mend the above first.";
  return ["store", "executors"].map((subject) => ({ subject, status: "unchecked", text }));
}
