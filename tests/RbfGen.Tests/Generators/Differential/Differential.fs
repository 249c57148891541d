/// Compares what the generator writes for random bodies with the compiled C# and with dual numbers.
module RbfGen.Tests.Differential

open System
open System.IO
open System.Reflection
open Expecto
open Microsoft.CodeAnalysis
open Microsoft.CodeAnalysis.CSharp
open RbfGen
open RbfGen.CompilerServices
open RbfGen.Tests.Grammar

/// This is where kernels and linear operators are evaluated, and how exactly.
type Route =
    {
        /// A kernel's derivative of some order, at a radius.
        Derivative: IKernel -> int -> float -> float
        Sums: SumOptions
        /// The error that is allowed, as a share of the terms.
        Share: float
        /// The rounding of its numbers, over that of doubles.
        Rounding: float
        /// Values beyond this, and errors below its inverse, do not count.
        Largest: float
    }

type Tally =
    {
        Route: Route
        mutable Compared: int
        mutable TooCostly: int
        Faults: ResizeArray<string>
    }

type private Form =
    | Kernel
    | Text
    | Quotation
    | LinearOperator
    | NonlinearOperator
    | ExactSolution

/// Text and quotations are compiled one by one, which is slow, so they have a small share.
let private formOf (seed: int) =
    match seed % 20 with
    | 0 -> Text
    | 1 -> Quotation
    | 2 -> LinearOperator
    | 3
    | 4 -> NonlinearOperator
    | 5
    | 6 -> ExactSolution
    | _ -> Kernel

/// Tells whether a body becomes a kernel or a linear operator, and so goes by a route.
let takesRoute (seed: int) =
    not (List.contains (formOf seed) [ NonlinearOperator; ExactSolution ])

let private bodyOf (seed: int) =
    let random = Random seed
    draw random (random.Next 4)

let private declaration (seed: int) =
    let declare (attribute: string) (method: string) =
        let members = Spelling.members (Random seed) (bodyOf seed)

        Some
            $"[{attribute}] public readonly partial record struct T{seed}(double E, double F, int N) {{ {method}; {members} }}"

    match formOf seed with
    | Kernel -> declare "RadialKernel" "double Phi(double r) => Body(r)"
    | LinearOperator ->
        declare
            "DifferentialOperator"
            "double Apply(Field u, Point p) => Body(p.X) * u.D(1) - u.Laplacian * E + (N < 1 ? u.Value : F * u.D(3))"
    | NonlinearOperator -> declare "NonlinearOperator" "double Apply(Field u) => Body(u.Value) + 0 * u.Value"
    | ExactSolution -> declare "ExactSolution(MaxOrder = 4)" "double Value(Point p) => Body(p.X) + 0 * p.X"
    | _ -> None

/// A declaration may be refused for its cost, or where a constant has no value. Any other diagnostic is a fault.
let private refused (tally: Tally) (seed: int) (message: string) =
    if message.Contains "RBF011" then
        tally.TooCostly <- tally.TooCostly + 1
    elif
        not (message.Contains "RBF010")
        || [ 0..9 ]
           |> List.exists (fun i -> not (Oracle.isImproper (parameters (Random i)) 0.7 (bodyOf seed)))
    then
        tally.Faults.Add $"{seed}: {Spelling.text (bodyOf seed)}: {message}"

let private compile (tally: Tally) (seeds: int list) : int -> Type option =
    let declared =
        seeds
        |> List.choose (fun seed -> declaration seed |> Option.map (fun source -> seed, source))

    let source =
        "using System; using RbfGen;\n" + String.Join("\n", List.map snd declared)

    let _, output, diagnostics =
        CSharpGeneratorDriver
            .Create(Generators.RbfGenerator())
            .RunGeneratorsAndUpdateCompilation(Roslyn.compilation $"Random{seeds.Head}" [ source ])

    let failed =
        [
            for diagnostic in diagnostics do
                let seed =
                    fst declared[diagnostic.Location.GetLineSpan().StartLinePosition.Line - 1]

                refused tally seed $"{diagnostic.Id} {diagnostic.GetMessage()}"
                seed
        ]

    use image = new MemoryStream()

    for problem in output.Emit(image).Diagnostics do
        let isGenerated = problem.Location.SourceTree.FilePath.EndsWith ".g.cs"

        if problem.Severity = DiagnosticSeverity.Error then
            failwith $"it does not compile: {problem}"
        elif problem.Severity = DiagnosticSeverity.Warning && isGenerated then
            tally.Faults.Add $"{problem}"

    let assembly = Assembly.Load(image.ToArray())

    fun seed ->
        if List.contains seed failed then
            None
        else
            Some(assembly.GetType $"T{seed}")

let private attempt (work: unit -> float) =
    try
        Ok(work ())
    with refusal when InputException.IsRefusal refusal ->
        Error refusal.Message

/// One body at one set of parameters.
type private Trial =
    {
        Seed: int
        Body: Body
        Values: Map<string, float>
        /// The compiled C#, where there is one.
        Compiled: (float -> float) option
        /// The generated derivative of some order.
        Generated: int -> float -> float
        HighestOrder: int
    }

/// The largest size among the steps of a body. A sum that the algebra reorders rounds relative to that.
let rec private largestTerm values r body =
    let own = abs (Oracle.value values r body)

    match body with
    | Arithmetic(('+' | '-'), a, b) -> List.max [ own; largestTerm values r a; largestTerm values r b ]
    | _ -> own

let private compareAt (tally: Tally) (trial: Trial) (r: float) =
    let dual, noise = Oracle.derivatives trial.Values r trial.Body
    let isImproper = Oracle.isImproper trial.Values r trial.Body

    let highest =
        if Oracle.isAccidental trial.Values r trial.Body then
            -1
        elif
            Oracle.isAtKink trial.Values r trial.Body
            || Oracle.isBeyondDuals trial.Values r trial.Body
        then
            0
        else
            trial.HighestOrder

    let value =
        trial.Compiled |> Option.map (fun phi -> phi r) |> Option.defaultValue dual[0]

    // The two have different gamma functions, so at a break or a pole they may take different branches.
    let isSameBranch = abs (value - dual[0]) <= 1e-6 * abs value + 100.0 * noise[0]

    for order in 0 .. (if isSameBranch then highest else min highest 0) do
        let expected = if order = 0 then value else dual[order]

        // Every derivative is assembled from the rungs, which hold the lower ones divided by powers of r.
        let scale =
            if order = 0 then
                largestTerm trial.Values r trial.Body
            else
                List.max
                    [
                        for k in 0..order -> abs dual[k] * (if k = 0 then 1.0 else pown (abs r) (k - order))
                    ]

        let drift =
            if order = 0 then
                Oracle.drift trial.Values r trial.Body
            else
                0.0

        let route = tally.Route

        let tolerance =
            route.Share * scale
            + route.Rounding * (100.0 * noise[order] + 10.0 * drift)
            + 1.0 / route.Largest

        if
            Array.forall Double.IsFinite dual[..order]
            && Double.IsFinite value
            && tolerance < route.Largest
            && abs expected < route.Largest
        then
            tally.Compared <- tally.Compared + 1

            let isAtPole = abs expected > 1e8 && tolerance > abs expected

            match attempt (fun () -> trial.Generated order r) with
            | Ok actual when abs (actual - expected) <= tolerance -> ()
            // Where C# reaches a value by way of an infinity, a refusal is an answer too.
            | Error _ when isImproper || isAtPole -> ()
            | Ok actual when (isImproper || isAtPole) && not (Double.IsFinite actual) -> ()
            | outcome ->
                let values =
                    String.Join(", ", trial.Values |> Seq.map (fun each -> $"{each.Key} = {each.Value}"))

                let found =
                    match outcome with
                    | Ok actual -> string actual
                    | Error message -> $"refused ({message})"

                tally.Faults.Add
                    $"{trial.Seed} {formOf trial.Seed}: {Spelling.text trial.Body} with {values}: order {order} at {r} should be {expected}, and is {found}"

let private origin = pointsOf [ [ 0; 0 ] ]

let private onAxis (sums: SumOptions) (kernel: IKernel) (op: Op) (r: float) =
    kernel.Sum(op, pointsOf [ [ r; 0.0 ] ], origin, [| 1.0 |], options = sums)[0]

let private ofKernel (kernel: IKernel) (order: int) (r: float) =
    if order = 0 && r < 0.5 then
        kernel.Value r
    else
        onAxis null kernel (Op.D(order, 0)) r

let onProcessor =
    {
        Derivative = ofKernel
        Sums = null
        Share = 1e-9
        Rounding = 1.0
        Largest = 1e100
    }

let private ofNonlinear (operator: INonlinearOperator) (order: int) (u: float) =
    let partials = [| 0.0 |]
    let value = operator.Evaluate(ReadOnlySpan [| u |], Point(0.0), Span partials)
    if order = 0 then value else partials[0]

/// The declared operator on exp(-x^2), divided so as to leave its first coefficient.
let private ofLinear (sums: SumOptions) (operator: IDeclaredOperator) (values: Map<string, float>) (_: int) (x: float) =
    let d = fst (Oracle.derivatives values x (Gaussian(Number 1.0, Name "r")))

    let others =
        -(d[2] + d[1] / x) * values["E"]
        + (if values["N"] < 1.0 then d[0] else values["F"] * d[3])

    (onAxis sums (RbfGen.Gaussian 1.0) (Op.FromDeclaration operator) x - others)
    / d[1]

let private trialOf (route: Route) (declared: Type option) (seed: int) (values: Map<string, float>) : Trial =
    let body = bodyOf seed

    let instance =
        declared
        |> Option.map (fun kind -> Activator.CreateInstance(kind, values["E"], values["F"], int values["N"]))

    let compiled (target: obj) (r: float) =
        let method =
            target.GetType().GetMethod("Body", BindingFlags.NonPublic ||| BindingFlags.Instance)

        try
            method.Invoke(target, [| r |]) :?> float
        with :? TargetInvocationException ->
            nan

    let generated, highest =
        match formOf seed with
        | Kernel -> route.Derivative(instance.Value :?> IKernel), Oracle.Order
        | Text -> route.Derivative(Kernel.parse (Spelling.text body) (Map.toList values)), Oracle.Order
        | Quotation -> route.Derivative(Kernel.radial (Spelling.quotation values body)), Oracle.Order
        | LinearOperator -> ofLinear route.Sums (instance.Value :?> IDeclaredOperator) values, 0
        | NonlinearOperator -> ofNonlinear (instance.Value :?> INonlinearOperator), 1
        | ExactSolution ->
            let solution =
                RbfGen.ExactSolution.FromDeclaration(instance.Value :?> IExactSolution)

            (fun order x -> solution.Evaluate(pointsOf [ [ x ] ], Op.D order)[0]), Oracle.Order

    {
        Seed = seed
        Body = body
        Values = values
        Compiled = instance |> Option.map compiled
        Generated = generated
        HighestOrder = highest
    }

let private check (tally: Tally) (declared: Type option) (seed: int) =
    let random = Random seed

    for _ in 1..3 do
        let values = parameters random
        let trial = trialOf tally.Route declared seed values
        let radii = [ 0.05; 0.3; 1.0; 2.0; 0.2 + 3.0 * random.NextDouble() ]
        let breaks = Oracle.radiiAtBreaks values trial.Body

        let isAtBreak (r: float) =
            breaks |> List.exists (fun other -> abs (other - r) < 1e-5 * r)

        // Floats cannot tell a radius from a break beside it, and are promised only to the second order.
        let usual, atBreaks, trial =
            if tally.Route.Rounding > 1.0 then
                List.filter (isAtBreak >> not) radii,
                [],
                { trial with
                    HighestOrder = min 2 trial.HighestOrder
                }
            else
                radii, breaks, trial

        match formOf seed with
        | LinearOperator ->
            // The other terms are taken off again, so they must not swamp this one.
            if abs values["E"] + abs values["F"] < 100.0 then
                for r in usual do
                    if abs (Oracle.value values r trial.Body) > 1e-3 then
                        compareAt tally trial r
        | NonlinearOperator
        | ExactSolution -> List.iter (compareAt tally trial) (-0.7 :: usual @ atBreaks)
        | _ ->
            List.iter (compareAt tally trial) (40.0 :: usual @ atBreaks)

            // A condition such as r == 0 may give the origin a value that is not the limit, which is refused.
            if not (List.exists (Oracle.isImproper values 0.0) [ trial.Body ]) then
                compareAt tally { trial with HighestOrder = 0 } 0.0

/// Checks the bodies with these seeds.
let run (route: Route) (all: int list) : Tally =
    let tally =
        {
            Route = route
            Compared = 0
            TooCostly = 0
            Faults = ResizeArray()
        }

    for seeds in List.chunkBySize 50 all do
        let typeOf = compile tally seeds

        for seed in seeds do
            match declaration seed |> Option.map (fun _ -> typeOf seed) with
            | Some None -> ()
            | declared ->
                try
                    check tally (Option.flatten declared) seed
                with
                | :? InputException as refusal -> refused tally seed refusal.Message
                | bug -> tally.Faults.Add $"{seed}: {Spelling.text (bodyOf seed)}: {bug}"

    tally

/// Prints the first fault of each body, and returns their number.
let report (first: int) (count: int) : int =
    let tallies =
        [
            for seeds in List.chunkBySize 100 [ first .. first + count - 1 ] do
                let tally = run onProcessor seeds
                let faults = tally.Faults |> Seq.distinctBy (fun fault -> fault.Split(' ')[0])
                Seq.iter (printfn "%s") faults
                printfn $"to seed {List.last seeds}"
                tally, Seq.length faults
        ]

    let total (part: Tally -> int) = List.sumBy (fst >> part) tallies
    let faulty = List.sumBy snd tallies
    printfn $"{count} bodies, {total _.TooCostly} too costly, {total _.Compared} comparisons, {faulty} faulty"
    faulty

[<Tests>]
let tests =
    testList
        "Generators.differential"
        [
            for first in [ 0; 100; 200 ] ->
                slow
                <| test $"random bodies from seed {first} mean what their C# means" {
                    let tally = run onProcessor [ first .. first + 99 ]
                    Expect.isEmpty tally.Faults (String.Join("\n", Seq.truncate 5 tally.Faults))
                    Expect.isGreaterThan tally.Compared 5000 "the comparisons"
                }
        ]
