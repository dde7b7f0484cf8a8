"""Files in memory, and networks in a form that is easy to compare."""

import io

import openpyxl

from asymclust.io import read_edgelist, read_matrix


def matrix_of(text, **options):
    return read_matrix(io.BytesIO(text.encode()), **options)


def links_of(text, **options):
    return as_links(*read_edgelist(io.BytesIO(text.encode()), **options))


def as_links(matrix, names):
    stored = matrix.tocoo()
    return {(names[i], names[j]): w for i, j, w in zip(*stored.coords, stored.data, strict=True)}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())
