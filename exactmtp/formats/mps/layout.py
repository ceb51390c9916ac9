"""Fixed MPS, in which names may contain spaces. Basis files use this layout too."""

from exactmtp.base.errors import InputError


def fixed_fields(line: str) -> list[str]:
    """The fields in columns 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61. Of blank ones, the second is kept.

    The last number on a line may run past its field.
    """
    gaps = line[:1] + line[3:4] + line[12:14] + line[22:24]  # what lies between the fields
    rest = [line[24:]]
    has_second_pair = len(line[24:].split()) > 1
    if has_second_pair:
        gaps += line[36:39] + line[47:49]
        rest = [line[24:36], line[39:47], line[49:]]
    if gaps.strip() or "\t" in line.rstrip():
        raise InputError("names hold spaces, but this line does not keep to the columns of fixed MPS")
    fields = [field.strip() for field in (line[1:3], line[4:12], line[14:22], *rest)]
    return [field for k, field in enumerate(fields) if field or k == 1]
