-- Format 1. The views are the public interface, and docs/database.md describes them.

CREATE TABLE outcome (id INTEGER PRIMARY KEY, name TEXT NOT NULL, failure INTEGER NOT NULL);
INSERT INTO outcome VALUES
    (0, 'masked', 0), (1, 'corrected', 0), (2, 'tolerable', 0),
    (3, 'sdc', 1), (4, 'detected', 1), (5, 'hang', 1), (6, 'crash', 1);

-- An outcome in four bits, with `crash` split by its cause.
CREATE TABLE ending (id INTEGER PRIMARY KEY, outcome TEXT NOT NULL, cause TEXT);
INSERT INTO ending SELECT id, name, NULL FROM outcome WHERE id < 6;
INSERT INTO ending VALUES
    (6, 'crash', 'illegal instruction'), (7, 'crash', 'misaligned fetch'),
    (8, 'crash', 'fetch access fault'), (9, 'crash', 'load access fault'),
    (10, 'crash', 'store access fault'), (11, 'crash', 'misaligned load'),
    (12, 'crash', 'misaligned store'), (13, 'crash', 'breakpoint'),
    (14, 'crash', 'environment call'), (15, 'crash', 'bad host call');

CREATE TABLE word_bit (n INTEGER PRIMARY KEY);
INSERT INTO word_bit
    WITH RECURSIVE up (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM up WHERE n < 31)
    SELECT n FROM up;

CREATE TABLE campaign (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    uuid TEXT NOT NULL,
    state TEXT NOT NULL,
    note TEXT,
    settings TEXT NOT NULL,           -- JSON, with every default filled in
    engine TEXT NOT NULL,
    version TEXT NOT NULL,            -- of the release that began it
    turn INTEGER NOT NULL,            -- in the queue
    created TEXT NOT NULL,
    finished TEXT,
    seconds REAL NOT NULL DEFAULT 0,
    golden_cycles INTEGER,            -- these five are NULL until the golden run is done
    golden_digest TEXT,
    golden_status INTEGER,
    memory_bytes INTEGER,
    machine TEXT,
    checks INTEGER NOT NULL DEFAULT 0,
    skipped_checks INTEGER NOT NULL DEFAULT 0,
    mismatches INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE input (
    campaign INTEGER NOT NULL REFERENCES campaign,
    key TEXT NOT NULL,
    digest TEXT NOT NULL,
    content BLOB NOT NULL,
    UNIQUE (campaign, key)
);

-- What a model measured in the golden run, for analyses that need no new simulation.
CREATE TABLE profile (
    campaign INTEGER NOT NULL REFERENCES campaign,
    topic TEXT NOT NULL,
    content TEXT NOT NULL,            -- JSON
    UNIQUE (campaign, topic)
);

CREATE TABLE space (
    id INTEGER PRIMARY KEY,
    campaign INTEGER NOT NULL REFERENCES campaign,
    name TEXT NOT NULL,
    method TEXT NOT NULL,             -- the campaign's, unless a scan was cheaper
    note TEXT,
    no_rate TEXT,                     -- why a coordinate is not one bit for one cycle
    wanted INTEGER NOT NULL DEFAULT 0,   -- samples
    drawn INTEGER NOT NULL DEFAULT 0,    -- samples in whole rounds
    planned INTEGER NOT NULL DEFAULT 0,  -- experiments; a forecast while samples are left to draw
    run INTEGER NOT NULL DEFAULT 0,      -- experiments
    capped INTEGER NOT NULL DEFAULT 0,   -- 1 if `wanted` is less than the margin takes
    pilot_samples INTEGER NOT NULL DEFAULT 0,  -- these five are 0 until a pilot is done
    pilot_failures INTEGER NOT NULL DEFAULT 0,
    pilot_estimate REAL NOT NULL DEFAULT 0,
    pilot_low REAL NOT NULL DEFAULT 0,
    pilot_high REAL NOT NULL DEFAULT 0,
    UNIQUE (campaign, name)
);

CREATE TABLE stratum (
    space INTEGER NOT NULL REFERENCES space,
    number INTEGER NOT NULL,
    block TEXT,
    size INTEGER NOT NULL,
    live INTEGER NOT NULL,
    classes INTEGER NOT NULL,
    weight_squares REAL NOT NULL,
    tallies BLOB,                     -- for each outcome: samples, mass, squares; 8, 16, 16 bytes LE
    scale,                            -- coordinates for a unit of mass; NULL without an estimate
    PRIMARY KEY (space, number)
) WITHOUT ROWID;

-- The locations from `first` up to the next place.
CREATE TABLE place (
    space INTEGER NOT NULL REFERENCES space,
    first INTEGER NOT NULL,
    register TEXT,
    variable TEXT,
    PRIMARY KEY (space, first)
) WITHOUT ROWID;

CREATE TABLE site (
    campaign INTEGER NOT NULL REFERENCES campaign,
    pc INTEGER NOT NULL,
    function TEXT,
    file TEXT,
    line INTEGER,
    PRIMARY KEY (campaign, pc)
) WITHOUT ROWID;

-- What a register holds at one instruction.
CREATE TABLE holding (
    space INTEGER NOT NULL REFERENCES space,
    pc INTEGER NOT NULL,
    place INTEGER NOT NULL,
    variable TEXT,
    PRIMARY KEY (space, pc, place)
) WITHOUT ROWID;

CREATE TABLE worker (
    id INTEGER PRIMARY KEY,
    uuid TEXT NOT NULL UNIQUE,
    host TEXT NOT NULL,
    pid INTEGER NOT NULL,
    trusted INTEGER NOT NULL DEFAULT 1,
    suspect INTEGER NOT NULL DEFAULT 0   -- 1 from a mismatch until the third run has settled it
);

CREATE TABLE effort (
    campaign INTEGER NOT NULL REFERENCES campaign,
    worker INTEGER NOT NULL REFERENCES worker,
    leases INTEGER NOT NULL,
    experiments INTEGER NOT NULL,
    seconds REAL NOT NULL,
    first_seen TEXT NOT NULL,
    last_seen TEXT NOT NULL,
    PRIMARY KEY (campaign, worker)
) WITHOUT ROWID;

-- Every experiment that was run. Bit n of `done` is the class of bit first_bit + n, and bit n of
-- each plane is one bit of its ending.
CREATE TABLE word (
    space INTEGER NOT NULL REFERENCES space,
    cycle INTEGER NOT NULL,
    location INTEGER NOT NULL,
    first_bit INTEGER NOT NULL,
    weight INTEGER NOT NULL,
    pc INTEGER NOT NULL,
    done INTEGER NOT NULL,
    plane0 INTEGER NOT NULL,
    plane1 INTEGER NOT NULL,
    plane2 INTEGER NOT NULL,
    plane3 INTEGER NOT NULL,
    worker INTEGER,                   -- NULL if several workers ran its bits
    PRIMARY KEY (space, cycle, location, first_bit)
) WITHOUT ROWID;

-- What an experiment measured beside its outcome. Its word is in `word`.
CREATE TABLE measurement (
    space INTEGER NOT NULL REFERENCES space,
    name TEXT NOT NULL,
    location INTEGER NOT NULL,
    cycle INTEGER NOT NULL,
    bit INTEGER NOT NULL,
    value INTEGER NOT NULL,
    PRIMARY KEY (space, name, location, cycle, bit)
) WITHOUT ROWID;

-- The samples of whole rounds that fell in classes, in the order of their rounds.
CREATE TABLE draw (
    space INTEGER NOT NULL REFERENCES space,
    number INTEGER NOT NULL,
    stratum INTEGER NOT NULL,
    cycle INTEGER NOT NULL,
    location INTEGER NOT NULL,
    bit INTEGER NOT NULL,
    weight INTEGER NOT NULL,
    pc INTEGER NOT NULL,
    ending INTEGER NOT NULL REFERENCES ending,
    samples INTEGER NOT NULL,
    PRIMARY KEY (space, number)
) WITHOUT ROWID;

-- The mass of each outcome, by the instruction that consumed the fault and the place that held it.
CREATE TABLE part (
    space INTEGER NOT NULL REFERENCES space,
    pc INTEGER NOT NULL,
    place INTEGER NOT NULL,
    stratum INTEGER NOT NULL,
    outcome INTEGER NOT NULL REFERENCES outcome,
    samples INTEGER NOT NULL,
    mass INTEGER NOT NULL,
    PRIMARY KEY (space, pc, place, stratum, outcome)
) WITHOUT ROWID;

-- Estimates are integers where they are exact, so their columns have no type.
CREATE TABLE total (
    space INTEGER NOT NULL REFERENCES space,
    outcome INTEGER NOT NULL,         -- 7 for all failures together
    samples INTEGER NOT NULL,
    estimate,
    low NOT NULL,
    high NOT NULL,
    standard_error,
    PRIMARY KEY (space, outcome)
) WITHOUT ROWID;

-- The same for each stratum.
CREATE TABLE block_total (
    space INTEGER NOT NULL REFERENCES space,
    stratum INTEGER NOT NULL,
    outcome INTEGER NOT NULL,
    samples INTEGER NOT NULL,
    estimate,
    low NOT NULL,
    high NOT NULL,
    standard_error,
    PRIMARY KEY (space, stratum, outcome)
) WITHOUT ROWID;

-- The part of a stratum's tallies whose faults struck while one kernel ran.
CREATE TABLE kernel_stratum (
    space INTEGER NOT NULL REFERENCES space,
    kernel TEXT NOT NULL,
    stratum INTEGER NOT NULL,
    tallies BLOB NOT NULL,
    PRIMARY KEY (space, kernel, stratum)
) WITHOUT ROWID;

-- The failures of each kernel.
CREATE TABLE kernel_total (
    space INTEGER NOT NULL REFERENCES space,
    kernel TEXT NOT NULL,
    estimate,
    standard_error,
    PRIMARY KEY (space, kernel)
) WITHOUT ROWID;

-- The failures as they were estimated at the end of each round.
CREATE TABLE milestone (
    space INTEGER NOT NULL REFERENCES space,
    samples INTEGER NOT NULL,
    estimate REAL NOT NULL,
    low REAL NOT NULL,
    high REAL NOT NULL,
    PRIMARY KEY (space, samples)
) WITHOUT ROWID;

CREATE VIEW campaigns AS
SELECT name AS campaign, uuid, json_extract(settings, '$.model') AS model, state,
       json_extract(settings, '$.sampling.method') AS method,
       json_extract(settings, '$.sampling.seed') AS seed, golden_cycles,
       json_extract(settings, '$.sampling.confidence') AS confidence,
       golden_digest, golden_status, memory_bytes, machine, settings, engine, version,
       created, finished, seconds, checks, skipped_checks, mismatches, note
FROM campaign ORDER BY id;

CREATE VIEW inputs AS
SELECT c.name AS campaign, i.key, json_extract(c.settings, '$.' || i.key) AS path, i.digest,
       length(i.content) AS bytes, i.content
FROM campaign c JOIN input i ON i.campaign = c.id;

CREATE VIEW spaces AS
SELECT c.name AS campaign, s.name AS space, s.method, sum(h.size) AS size, sum(h.live) AS live,
       sum(h.classes) AS classes, 1.0 * sum(h.live) / sum(h.size) AS program_vulnerability_factor,
       t.estimate AS failures, t.low, t.high, t.standard_error, s.note, s.no_rate
FROM campaign c JOIN space s ON s.campaign = c.id JOIN stratum h ON h.space = s.id
JOIN total t ON t.space = s.id AND t.outcome = 7
GROUP BY s.id;

CREATE VIEW totals AS
SELECT c.name AS campaign, s.name AS space,
       (SELECT sum(size) FROM stratum WHERE space = s.id) AS size,
       o.name AS outcome, t.samples, t.estimate, t.low, t.high, t.standard_error, o.failure
FROM campaign c JOIN space s ON s.campaign = c.id JOIN total t ON t.space = s.id
JOIN outcome o ON o.id = t.outcome
ORDER BY s.id, o.id;

CREATE VIEW blocks AS
SELECT c.name AS campaign, s.name AS space, coalesce(h.block, s.name) AS block, h.size, h.live,
       h.classes,
       (SELECT sum(samples) FROM block_total
        WHERE space = s.id AND stratum = h.number AND outcome < 7) AS samples,
       f.estimate AS failures, f.low, f.high, f.standard_error,
       d.estimate AS sdc, d.low AS sdc_low, d.high AS sdc_high
FROM campaign c JOIN space s ON s.campaign = c.id JOIN stratum h ON h.space = s.id
JOIN block_total f ON f.space = s.id AND f.stratum = h.number AND f.outcome = 7
JOIN block_total d ON d.space = s.id AND d.stratum = h.number AND d.outcome = 3
WHERE json_extract(c.settings, '$.sampling.stratified')
ORDER BY s.id, h.number;

-- A view whose name starts with an underscore is a step towards others, and not public.
CREATE VIEW _experiments (campaign, space, name, location, bit, cycle, weight, samples, estimate,
                        ending, pc) AS
SELECT s.campaign, s.id, s.name, w.location, w.first_bit + b.n, w.cycle, w.weight, w.weight,
       w.weight,
       (w.plane0 >> b.n & 1) + (w.plane1 >> b.n & 1) * 2 + (w.plane2 >> b.n & 1) * 4
           + (w.plane3 >> b.n & 1) * 8,
       w.pc
FROM space s CROSS JOIN word w ON w.space = s.id CROSS JOIN word_bit b ON w.done >> b.n & 1
WHERE s.method = 'exhaustive'
UNION ALL
SELECT s.campaign, s.id, s.name, d.location, d.bit, d.cycle, d.weight, d.samples,
       h.scale * d.samples * CASE s.method WHEN 'classes' THEN d.weight ELSE 1 END, d.ending, d.pc
FROM (SELECT space, cycle, location, bit, stratum, weight, pc, ending, sum(samples) AS samples
      FROM draw GROUP BY space, cycle, location, bit) d
CROSS JOIN space s ON s.id = d.space
CROSS JOIN stratum h ON h.space = d.space AND h.number = d.stratum;

CREATE VIEW experiments AS
SELECT c.name AS campaign, x.name AS space, x.location, x.bit, x.cycle, x.weight, x.samples,
       e.outcome, x.pc,
       (SELECT function FROM site WHERE campaign = c.id AND pc = x.pc) AS function,
       (SELECT file FROM site WHERE campaign = c.id AND pc = x.pc) AS file,
       (SELECT line FROM site WHERE campaign = c.id AND pc = x.pc) AS line,
       (SELECT register FROM place WHERE space = x.space AND first <= x.location
        ORDER BY first DESC LIMIT 1) AS register,
       (SELECT coalesce((SELECT variable FROM holding
                         WHERE space = x.space AND pc = x.pc AND place = p.first), p.variable)
        FROM place p WHERE space = x.space AND first <= x.location
        ORDER BY first DESC LIMIT 1) AS variable,
       x.estimate, e.cause
FROM campaign c CROSS JOIN _experiments x ON x.campaign = c.id CROSS JOIN ending e ON e.id = x.ending;

-- The parts with their names, and then what `total` has beyond them: the coordinates in no class,
-- and a zero for each outcome that has no part.
CREATE VIEW _sources (campaign, space, function, file, line, register, variable, outcome, failure,
                      samples, estimate) AS
SELECT c.name, s.name, i.function, i.file, i.line, l.register, coalesce(v.variable, l.variable),
       o.name, o.failure, p.samples, p.mass * h.scale
FROM campaign c CROSS JOIN space s ON s.campaign = c.id CROSS JOIN part p ON p.space = s.id
CROSS JOIN outcome o ON o.id = p.outcome
CROSS JOIN stratum h ON h.space = s.id AND h.number = p.stratum
LEFT JOIN site i ON i.campaign = c.id AND i.pc = p.pc
LEFT JOIN place l ON l.space = s.id AND l.first = p.place
LEFT JOIN holding v ON v.space = s.id AND v.pc = p.pc AND v.place = p.place
UNION ALL
SELECT c.name, s.name, NULL, NULL, NULL, NULL, NULL, o.name, o.failure,
       t.samples - (SELECT coalesce(sum(samples), 0) FROM part
                    WHERE t.samples > 0 AND space = s.id AND outcome = o.id),
       max(0, t.estimate - (SELECT coalesce(sum(p.mass * h.scale), 0)
                            FROM part p JOIN stratum h ON h.space = p.space AND h.number = p.stratum
                            WHERE t.samples > 0 AND p.space = s.id AND p.outcome = o.id))
FROM campaign c JOIN space s ON s.campaign = c.id JOIN total t ON t.space = s.id
JOIN outcome o ON o.id = t.outcome
WHERE o.name = 'masked' OR t.samples = 0;

CREATE VIEW by_function AS
SELECT campaign, space, function, outcome, failure, sum(samples) AS samples,
       sum(estimate) AS estimate
FROM _sources GROUP BY campaign, space, function, outcome, failure;

CREATE VIEW by_line AS
SELECT campaign, space, file, line, min(CASE WHEN line THEN function END) AS function, outcome,
       failure, sum(samples) AS samples, sum(estimate) AS estimate
FROM _sources GROUP BY campaign, space, file, line, outcome, failure;

CREATE VIEW by_variable AS
SELECT campaign, space, variable, outcome, failure, sum(samples) AS samples,
       sum(estimate) AS estimate
FROM _sources GROUP BY campaign, space, variable, outcome, failure;

CREATE VIEW by_register AS
SELECT campaign, space, register, outcome, failure, sum(samples) AS samples,
       sum(estimate) AS estimate
FROM _sources GROUP BY campaign, space, register, outcome, failure;

CREATE VIEW measurements AS
SELECT c.name AS campaign, s.name AS space, m.location, m.bit, m.cycle, m.name AS measurement,
       m.value
FROM campaign c CROSS JOIN space s ON s.campaign = c.id CROSS JOIN measurement m ON m.space = s.id;

CREATE VIEW arrays AS
SELECT c.name AS campaign, json_extract(a.value, '$.name') AS array,
       json_extract(a.value, '$.kind') AS kind, json_extract(a.value, '$.entries') AS entries,
       json_extract(a.value, '$.ways') AS ways,
       json_extract(a.value, '$.block_bytes') AS block_bytes,
       json_extract(a.value, '$.bits') AS bits, json_extract(a.value, '$.accesses') AS accesses,
       json_extract(a.value, '$.misses') AS misses, json_extract(a.value, '$.penalty') AS penalty,
       json_extract(a.value, '$.faulty') AS faulty,
       json_extract(a.value, '$.calibration.first') AS first_calibration,
       json_extract(a.value, '$.calibration.count') AS calibrations
FROM campaign c CROSS JOIN profile p ON p.campaign = c.id AND p.topic = 'timing'
CROSS JOIN json_each(p.content, '$.arrays') a;

CREATE VIEW _map_rows (campaign, array, entry, content) AS
SELECT c.name, substr(p.topic, 5), json_extract(r.value, '$.entry'), r.value
FROM campaign c CROSS JOIN profile p ON p.campaign = c.id AND p.topic GLOB 'map:*'
CROSS JOIN json_each(p.content) r;

CREATE VIEW access_maps AS
SELECT r.campaign, r.array, r.entry, h.key AS position,
       coalesce(h.value, json_extract(r.content, '$.correct')) AS hits
FROM _map_rows r LEFT JOIN json_each(r.content, '$.hits') h;

CREATE VIEW bias_maps AS
SELECT r.campaign, r.array, r.entry, b.key AS bit,
       json_extract(r.content, '$.correct') - b.value AS bias0, b.value AS bias1
FROM _map_rows r CROSS JOIN json_each(r.content, '$.bias1') b;
-- The SDCs of an accelerator's flip-flops. `cycles` are those of all its inputs.
CREATE VIEW _accelerators (campaign, name, space, method, cycles, inference_cycles) AS
SELECT c.id, c.name, s.id, s.method,
       1.0 * json_extract(p.content, '$.inputs') * json_extract(p.content, '$.cycles_per_inference'),
       json_extract(p.content, '$.cycles_per_inference')
FROM campaign c JOIN profile p ON p.campaign = c.id AND p.topic = 'accelerator'
JOIN space s ON s.campaign = c.id AND s.name = 'flip-flops' AND s.no_rate IS NULL;

CREATE VIEW _accelerator_flips (space, stratum, place, pc, bit, samples, weight) AS
SELECT a.space, d.stratum,
       (SELECT max(first) FROM place WHERE space = a.space AND first <= d.location), d.pc, d.bit,
       d.samples, CASE a.method WHEN 'classes' THEN d.weight ELSE 1 END
FROM _accelerators a CROSS JOIN draw d ON d.space = a.space AND d.ending = 3
WHERE a.method <> 'exhaustive'
UNION ALL
SELECT a.space,
       (SELECT stratum FROM part WHERE space = a.space AND pc = w.pc AND place = p.first),
       p.first, w.pc, w.first_bit + b.n, w.weight, 1
FROM _accelerators a CROSS JOIN word w ON w.space = a.space
CROSS JOIN place p ON p.space = a.space
     AND p.first = (SELECT max(first) FROM place WHERE space = a.space AND first <= w.location)
CROSS JOIN word_bit b ON (w.done & w.plane0 & w.plane1 & ~w.plane2 & ~w.plane3) >> b.n & 1
WHERE a.method = 'exhaustive';

-- Equation 11 of Tyagi et al. at the raw rate of 16 nm, 50 FIT for 2^23 flip-flops, and 1 GHz.
CREATE VIEW _accelerator_sdc AS
SELECT *, sdc / cycles AS critical_flip_flops, sdc / cycles * 50 / 8388608 AS fit,
       sdc / cycles * 50 / 8388608 * inference_cycles / 3.6e21 AS sdc_per_inference
FROM (SELECT a.name AS campaign, a.cycles, a.inference_cycles, f.space, f.stratum, h.block,
             p.register, i.function AS layer, f.bit, f.samples, f.weight,
             f.samples * f.weight * h.scale AS sdc
      FROM _accelerator_flips f CROSS JOIN _accelerators a ON a.space = f.space
      CROSS JOIN stratum h ON h.space = f.space AND h.number = f.stratum
      LEFT JOIN place p ON p.space = f.space AND p.first = f.place
      LEFT JOIN site i ON i.campaign = a.campaign AND i.pc = f.pc);

CREATE VIEW sdc_by_block AS
SELECT campaign, block, sum(samples) AS samples, sum(sdc) AS sdc,
       sum(critical_flip_flops) AS critical_flip_flops, sum(fit) AS fit_16nm,
       sum(fit) / 5 AS fit_7nm, sum(sdc_per_inference) AS sdc_per_inference_16nm
FROM _accelerator_sdc GROUP BY campaign, block;

CREATE VIEW sdc_by_register AS
SELECT campaign, block, register, sum(samples) AS samples, sum(sdc) AS sdc,
       sum(critical_flip_flops) AS critical_flip_flops, sum(fit) AS fit_16nm,
       sum(fit) / 5 AS fit_7nm, sum(sdc_per_inference) AS sdc_per_inference_16nm
FROM _accelerator_sdc GROUP BY campaign, block, register;

CREATE VIEW sdc_by_layer AS
SELECT campaign, layer, sum(samples) AS samples, sum(sdc) AS sdc,
       sum(critical_flip_flops) AS critical_flip_flops, sum(fit) AS fit_16nm,
       sum(fit) / 5 AS fit_7nm, sum(sdc_per_inference) AS sdc_per_inference_16nm
FROM _accelerator_sdc GROUP BY campaign, layer;

CREATE VIEW sdc_by_bit AS
SELECT campaign, bit, sum(samples) AS samples, sum(sdc) AS sdc,
       sum(critical_flip_flops) AS critical_flip_flops, sum(fit) AS fit_16nm,
       sum(fit) / 5 AS fit_7nm, sum(sdc_per_inference) AS sdc_per_inference_16nm
FROM _accelerator_sdc GROUP BY campaign, bit;

CREATE VIEW _register_file (campaign, space, kernel, usage, failures, standard_error) AS
SELECT s.campaign, s.name, NULL, p.content, t.estimate, t.standard_error
FROM space s JOIN profile p ON p.campaign = s.campaign AND p.topic = 'register_file'
JOIN total t ON t.space = s.id AND t.outcome = 7
UNION ALL
SELECT s.campaign, s.name, k.key, k.value, t.estimate, t.standard_error
FROM space s JOIN profile p ON p.campaign = s.campaign AND p.topic = 'register_file'
JOIN json_each(p.content, '$.kernels') k
LEFT JOIN kernel_total t ON t.space = s.id AND t.kernel = k.key;

-- Vallero and Di Carlo's equations 1 and 3, figure 4 and table I.
CREATE VIEW register_file AS
SELECT c.name AS campaign, kernel, cycles, size, util, ace, windows,
       1.0 * (size - util) / size AS non_util_share,
       1.0 * (util - ace) / size AS util_not_ace_share,
       1.0 * ace / size AS ace_share, 1.0 * util / size AS occupancy,
       util - windows AS experiments_saved, 1.0 * util / windows AS reduction, failures,
       1.0 * failures / size AS avf, 1.0 * standard_error / size AS avf_error,
       1.0 * failures / util AS avf_util, 1.0 * standard_error / util AS avf_util_error,
       1.0 * failures / ace AS avf_ace, 1.0 * standard_error / ace AS avf_ace_error
FROM (SELECT *, json_extract(usage, '$.cycles') AS cycles, json_extract(usage, '$.size') AS size,
             json_extract(usage, '$.util') AS util, json_extract(usage, '$.ace') AS ace,
             json_extract(usage, '$.windows') AS windows
      FROM _register_file WHERE space = 'vector-registers') r
JOIN campaign c ON c.id = r.campaign
ORDER BY c.id, kernel;

CREATE VIEW progress AS
SELECT c.name AS campaign, s.name AS space, c.state, s.method,
       s.run AS experiments_done, max(s.planned, s.run) AS experiments_planned,
       CASE WHEN s.method <> 'exhaustive' THEN s.drawn END AS samples_done,
       CASE WHEN s.method <> 'exhaustive' THEN s.wanted END AS samples_planned,
       CASE WHEN s.method <> 'exhaustive' AND s.wanted = 0 AND c.state <> 'finished'
                 AND (SELECT sum(live) FROM stratum WHERE space = s.id) THEN 0.0
            WHEN s.planned > s.run THEN 1.0 * s.run / s.planned
            WHEN s.method <> 'exhaustive' AND s.wanted > s.drawn THEN 1.0 * s.drawn / s.wanted
            WHEN c.state <> 'queued' THEN 1.0 END AS fraction
FROM campaign c JOIN space s ON s.campaign = c.id ORDER BY s.id;

CREATE VIEW workers AS
SELECT c.name AS campaign, w.uuid, w.host, w.pid, w.trusted, e.leases, e.experiments, e.seconds,
       e.first_seen, e.last_seen
FROM campaign c JOIN effort e ON e.campaign = c.id JOIN worker w ON w.id = e.worker;
