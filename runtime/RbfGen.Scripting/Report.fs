namespace RbfGen

open System
open System.Globalization

/// One figure of a reproduction: what was published, if anything, what came out, and the range that is accepted.
type Finding =
    {
        Case: string
        Published: float option
        Value: float
        Lowest: float
        Highest: float
    }

    /// Whether the value is in its range.
    member this.Passes: bool = this.Value >= this.Lowest && this.Value <= this.Highest

/// Tables for scripts.
[<RequireQualifiedAccess>]
module Report =
    /// A figure that must be at most the limit.
    let below (case: string) (published: float option) (limit: float) (value: float) : Finding =
        {
            Case = case
            Published = published
            Value = value
            Lowest = 0.0
            Highest = limit
        }

    /// An error against a closed form, which must be at most the limit. Its published figure is 0.
    let exact (case: string) (limit: float) (error: float) : Finding = below case (Some 0.0) limit error

    /// A figure that must be within a share of the published one.
    let near (case: string) (published: float) (share: float) (value: float) : Finding =
        {
            Case = case
            Published = Some published
            Value = value
            Lowest = published - share * abs published
            Highest = published + share * abs published
        }

    /// A figure that must be in a range.
    let between (case: string) (published: float option) (lowest: float, highest: float) (value: float) : Finding =
        { below case published highest value with
            Lowest = lowest
        }

    /// A figure that must be at least the limit.
    let above (case: string) (published: float option) (limit: float) (value: float) : Finding =
        between case published (limit, infinity) value

    let private digits (count: int) (value: float) : string =
        value
            .ToString($"G{count}", CultureInfo.InvariantCulture)
            .ToLowerInvariant()
            .Replace("e-0", "e-")
            .Replace("e+0", "e")
            .Replace("e+", "e")

    /// A number to three digits.
    let number (value: float) : string = digits 3 value

    /// Prints rows under a header, as a Markdown table with aligned columns.
    let table (header: string list) (rows: string list seq) : unit =
        let widths =
            List.transpose (header :: List.ofSeq rows)
            |> List.map (List.map String.length >> List.max)

        let rule = widths |> List.map (fun width -> String('-', width))

        for row in header :: rule :: List.ofSeq rows do
            let cells = List.map2 (fun (cell: string) width -> cell.PadRight width) row widths
            Console.WriteLine("| " + String.Join(" | ", cells) + " |")

    /// A range narrower than a tenth of the value needs more than three digits, up to nine.
    let private digitsFor (finding: Finding) : int =
        let width = (finding.Highest - finding.Lowest) / abs finding.Value

        if width < 0.1 then
            int (min 9.0 (2.0 + ceil -(log10 width)))
        else
            3

    /// A figure meets a published one within this share, since most are printed to two digits.
    let private agreement: float = 0.1

    /// A figure passes only against the paper's, or against a closed form. Any other range is a bound of our own.
    let private verdict (finding: Finding) : string =
        match finding.Published with
        | _ when not finding.Passes -> "FAIL"
        | None -> "within our bound"
        | Some 0.0 -> "pass"
        | Some published ->
            let ratio = finding.Value / published
            let isError = finding.Lowest = 0.0
            let isGain = Double.IsPositiveInfinity finding.Highest

            if isError && ratio < 0.5 then
                "better"
            elif (isError || ratio >= 1.0 - agreement) && (isGain || ratio <= 1.0 + agreement) then
                "pass"
            else
                "short of the paper, within our bound"

    let private row (finding: Finding) : string list =
        let text = digits (digitsFor finding)
        let published = finding.Published |> Option.map text |> Option.defaultValue "-"

        let accepted =
            match finding.Lowest, finding.Highest with
            | 0.0, highest -> "up to " + text highest
            | lowest, Double.PositiveInfinity -> "from " + text lowest
            | lowest, highest -> text lowest + " to " + text highest

        [ finding.Case; published; text finding.Value; accepted; verdict finding ]

    /// Prints findings, and returns a script's exit status: 0 only if all are in their ranges.
    let findings (all: Finding list) : int =
        table [ "case"; "published"; "RbfGen"; "accepted"; "result" ] (List.map row all)
        if all |> List.forall _.Passes then 0 else 1
