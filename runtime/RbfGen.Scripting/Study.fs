namespace RbfGen

/// Named results for each value of a parameter.
type Study =
    {
        Parameter: string
        Curves: (string * (float * float) list) list
    }

/// Parameter sweeps and convergence studies.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Study =
    /// Runs each case at each value. A value at which a case cannot be solved is left out, and is reported.
    let run (parameter: string) (values: float seq) (cases: (string * (float -> float)) seq) : Study =
        let attempt (name: string) (case: float -> float) (value: float) =
            try
                Some(value, case value)
            with :? SolveException as failure ->
                eprintfn "%s, %s = %s: %s" name parameter (Report.number value) failure.Message
                None

        {
            Parameter = parameter
            Curves =
                [
                    for name, case in cases -> name, values |> Seq.choose (attempt name case) |> List.ofSeq
                ]
        }

    /// Each case's fitted order: the slope of log result against log parameter.
    let orders (study: Study) : (string * float) list =
        [
            for name, points in study.Curves -> name, (if points.Length > 1 then Plot.order points else nan)
        ]

    /// The value of the parameter at which a case is least, and that result.
    let best (name: string) (study: Study) : float * float =
        match List.tryFind (fst >> (=) name) study.Curves with
        | Some(_, (_ :: _ as points)) -> List.minBy snd points
        | _ ->
            Refusal.argument
                (nameof name)
                $"""The study has no result for '{name}'. Name one of its cases that was solved."""

    let private rows (study: Study) : string list list =
        let cell (value: float) (_: string, points: (float * float) list) =
            match List.tryFind (fst >> (=) value) points with
            | Some(_, result) -> Report.number result
            | None -> "-"

        let values = study.Curves |> List.collect (snd >> List.map fst) |> List.distinct

        [
            for value in values -> Report.number value :: List.map (cell value) study.Curves
        ]

    /// Prints a sweep's table, and returns its picture, with the results on a logarithmic axis.
    let sweep (study: Study) : Figure =
        Report.table (study.Parameter :: List.map fst study.Curves) (rows study)
        Plot.semilog study.Curves |> Plot.labels study.Parameter ""

    /// Prints a convergence study's table with the fitted orders, and returns its picture, on logarithmic axes.
    let convergence (study: Study) : Figure =
        let last = "order" :: List.map (snd >> Report.number) (orders study)
        Report.table (study.Parameter :: List.map fst study.Curves) (rows study @ [ last ])
        Plot.convergence study.Curves |> Plot.labels study.Parameter "error"
